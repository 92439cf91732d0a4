"""Tables in CSV and XLSX files, whatever they are about."""
