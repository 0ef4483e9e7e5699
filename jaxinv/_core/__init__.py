"""What a law is: a pytree with checked parameters, a support, and methods derived from a few hooks."""
