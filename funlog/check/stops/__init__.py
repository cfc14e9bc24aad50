"""What a run was doing when a limit or Ctrl-C stopped it."""
