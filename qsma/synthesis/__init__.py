"""The one loop of guess and counterexample, and its learners."""
