"""What can be learnt about a GPU without one: counts from its compiler, and a model of its arithmetic."""
