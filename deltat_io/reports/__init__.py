"""What is in a file, and what is wrong with it. Both take one pass, in bounded memory."""
