# Stands for the reader's program; it is named, never started.
