"""A first card from active S-parameters alone, as a vendor gives them for a packaged part."""
