"""The 2011 paper reproduced, the methods compared, and a note of our own."""
