"""Results as JSON, CSV and JUnit XML."""
