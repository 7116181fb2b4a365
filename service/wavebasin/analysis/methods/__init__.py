"""The ways of separating waves. A method reports its fit, and leaves trust to the judges."""
