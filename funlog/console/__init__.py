"""What the commands and the REPL share: options, sessions, and the printing of answers and errors."""
