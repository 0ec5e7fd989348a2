<order><due>2024-03-02</due><zip>10115</zip><unit>kg</unit></order>
