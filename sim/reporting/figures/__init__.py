"""Tables in, matplotlib figures out. Nothing here touches pyplot, rcParams or the disk."""
