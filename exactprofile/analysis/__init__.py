"""What a solution, a design or a set of counts does and does not tell."""
