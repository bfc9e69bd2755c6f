package peer;

public class Parcel {
  public String code;
  public int grams;

  public Parcel() {}

  public Parcel(String code, int grams) {
    this.code = code;
    this.grams = grams;
  }
}
