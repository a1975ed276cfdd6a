"""The models: their parameter tables, their equations and the values extracted for them."""
