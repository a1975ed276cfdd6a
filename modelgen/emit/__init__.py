"""From parameters and templates to text."""
