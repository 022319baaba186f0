"""What stops cost the crop, by the daily root-zone balance of FAO Irrigation and Drainage Paper 56."""
