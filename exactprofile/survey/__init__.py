"""Field work: check the inputs, compare the methods, and plan the measurements."""
