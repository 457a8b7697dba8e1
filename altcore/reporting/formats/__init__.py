"""What writes a file."""

SIGNATURE_BLANKS = ("Name", "Signature", "Date")
