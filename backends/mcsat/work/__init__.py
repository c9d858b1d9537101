"""Work and its bounds: limits, the budget of steps, the scheduler, and the options."""
