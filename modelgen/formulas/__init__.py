"""The formula language, parameter rows and stored values. Nothing here knows a model."""
