"""Process spread from many dies."""
