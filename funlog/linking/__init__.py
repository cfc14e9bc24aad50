"""From text and labels to strategies that are ready to run."""
