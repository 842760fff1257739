"""Reference test vectors: generate them, export them, and grade a program against them."""
