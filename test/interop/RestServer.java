import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.iceberg.CatalogUtil;
import org.apache.iceberg.rest.RESTCatalogAdapter;
import org.apache.iceberg.rest.RESTCatalogServlet;
import org.eclipse.jetty.ee10.servlet.ServletContextHandler;
import org.eclipse.jetty.ee10.servlet.ServletHolder;
import org.eclipse.jetty.http.UriCompliance;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Server;

/** Iceberg's REST adapter over a JDBC catalog. Iceberg's own launcher would listen on every interface. */
public class RestServer {
  public static void main(String[] args) throws Exception {
    var options = new HashMap<>(Map.of("type", "jdbc", "uri", "jdbc:sqlite:catalog.db", "clients", "1", "warehouse", args[0]));
    options.put("jdbc.strict-mode", "true");
    // The server touches only metadata files, so for a bucket it can keep them in memory.
    if (args[0].startsWith("s3:")) options.put("io-impl", "org.apache.iceberg.inmemory.InMemoryFileIO");
    var catalog = CatalogUtil.buildIcebergCatalog("test", options, new Configuration());
    var context = new ServletContextHandler();
    context.addServlet(new ServletHolder(new RESTCatalogServlet(new RESTCatalogAdapter(catalog))), "/*");
    var server = new Server(new InetSocketAddress("127.0.0.1", 0));
    // Jetty would refuse the control character that joins the parts of a namespace.
    server.getConnectors()[0].getConnectionFactory(HttpConnectionFactory.class).getHttpConfiguration().setUriCompliance(UriCompliance.UNSAFE);
    server.setHandler(context);
    server.start();
    System.out.println("{\"port\":" + server.getURI().getPort() + "}");
    System.in.transferTo(OutputStream.nullOutputStream());
    System.exit(0);
  }
}
