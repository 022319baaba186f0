"""What irrigation stops cost the crop, by the soil water balance of FAO Irrigation and Drainage Paper 56."""
