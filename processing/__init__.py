"""The Processing provider: it reads layers, calls `algorithms` and writes the results."""
