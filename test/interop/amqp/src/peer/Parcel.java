package peer;

public record Parcel(String label, int grams) {}
