"""Drawing: numbers in, styled lines of text out."""
