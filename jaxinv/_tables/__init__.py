"""Tables of running sums and of piecewise polynomials, and their searches. Functions in, no laws."""
