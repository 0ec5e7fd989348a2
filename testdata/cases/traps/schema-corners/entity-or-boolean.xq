<either>true</either>
