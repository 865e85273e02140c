"""What is significant: statistics, edges, projections, motifs and the choice of a model."""
