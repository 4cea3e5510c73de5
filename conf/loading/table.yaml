# Time against displacement or force, from a text file or a workbook.
kind: table
file: ???
control: null # displacement or force; else from the file's headings
direction: y
