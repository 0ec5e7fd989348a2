<order><due>2024-03-01</due><zip>EC1A 1BB</zip><unit>kg</unit></order>
