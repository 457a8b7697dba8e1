"""What is drawn, as data, with one back end for the screen and one for print."""
