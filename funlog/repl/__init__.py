"""The REPL. `shell` carries out what is typed or piped; `prompt` is the line editor in front of it."""
