"""The report and the files of a width study. Internal."""
