"""E-matching: the search for instances that refute the assertions, on one congruence closure."""
