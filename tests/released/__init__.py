"""What a release left in its users' hands: pickled laws, and the recipe for a new family."""
