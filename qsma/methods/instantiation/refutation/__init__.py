"""The search for instances that refute the assertions, on the congruence closure of one engine."""
