"""What a model is: the catalogue, and the fitted model with its ensemble."""
