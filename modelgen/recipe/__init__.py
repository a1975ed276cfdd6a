"""The recipe: what measurement files cannot say."""
