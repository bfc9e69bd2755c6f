<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
  xmlns:o="http://www.example.org/orders" exclude-result-prefixes="o">
  <xsl:template match="o:orderItem">
    <reorder isbn="{o:isbn}" copies="{o:quantity * 5}"/>
  </xsl:template>
</xsl:stylesheet>
