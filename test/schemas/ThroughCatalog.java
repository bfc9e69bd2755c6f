import java.io.File;
import javax.xml.XMLConstants;
import javax.xml.catalog.CatalogFeatures;
import javax.xml.catalog.CatalogManager;
import javax.xml.transform.stream.StreamSource;
import javax.xml.validation.SchemaFactory;
import org.xml.sax.SAXException;

/** Validates files as an editor does: by their own schemaLocation, through a catalog. Prints a verdict for each. */
public class ThroughCatalog {
  public static void main(String[] args) throws Exception {
    var features = CatalogFeatures.builder().with(CatalogFeatures.Feature.RESOLVE, "continue").build();
    var schema = SchemaFactory.newDefaultInstance().newSchema();
    for (int i = 1; i < args.length; i++) {
      var validator = schema.newValidator();
      // An address that the catalog lacks is an error, not a download.
      validator.setProperty(XMLConstants.ACCESS_EXTERNAL_SCHEMA, "file");
      validator.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "");
      validator.setResourceResolver(CatalogManager.catalogResolver(features, new File(args[0]).toURI()));
      try {
        validator.validate(new StreamSource(new File(args[i])));
        System.out.println("valid");
      } catch (SAXException fault) {
        System.out.println(fault.getMessage().replace('\n', ' '));
      }
    }
  }
}
