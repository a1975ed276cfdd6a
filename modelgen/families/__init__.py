"""The model families, one package each. Only `registry` names them."""
