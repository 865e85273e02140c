"""What every layer needs to run: option checks, limits, seeds, threads and progress bars."""
