// Runs queries in an embedded eXist-db, which opens no port. The argument is its home folder.
// Each line of input is a query, a tab and a request, both encoded as HTML forms are. In the request,
// "header.NAME" and "cookie.NAME" are not parameters. Each answer is a line: a code, a tab and an encoded text.
// The code is "ok", or that of the error.
import java.io.*;
import java.lang.reflect.Proxy;
import java.net.*;
import java.nio.file.*;
import java.util.*;
import javax.servlet.http.Cookie;
import org.exist.http.servlets.*;
import org.exist.storage.*;
import org.exist.util.Configuration;
import org.exist.xquery.*;
import org.exist.xquery.value.*;

public class Embedded {
  public static void main(String[] args) throws Exception {
    PrintStream answers = System.out;
    System.setOut(System.err);
    Path home = Paths.get(args[0]);
    BrokerPool.configure(1, 5, new Configuration(home.resolve("conf.xml").toString(), Optional.of(home)));
    BrokerPool pool = BrokerPool.getInstance();
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = in.readLine()) != null; ) {
      String[] parts = line.split("\t", 2);
      String code = "ok", text;
      try (DBBroker broker = pool.get(Optional.of(pool.getSecurityManager().getSystemSubject()))) {
        text = run(pool, broker, decode(parts[0]), request(parts[1]));
      } catch (XPathException e) {
        code = e.getErrorCode().getErrorQName().getLocalPart();
        text = e.getMessage();
      } catch (Exception | StackOverflowError e) {
        code = e.getClass().getSimpleName();
        text = e.toString();
      }
      answers.println(code + "\t" + URLEncoder.encode(text, "UTF-8"));
    }
    Runtime.getRuntime().halt(0); // the data are thrown away
  }

  static String run(BrokerPool pool, DBBroker broker, String query, RequestWrapper request) throws Exception {
    XQueryContext context = new XQueryContext(pool);
    context.setModuleLoadPath("xmldb:exist:///db");
    context.setHttpContext(new XQueryContext.HttpContext(request, null, null));
    XQuery service = pool.getXQueryService();
    Sequence result = service.execute(broker, service.compile(broker, context, query), null);
    StringJoiner text = new StringJoiner(" ");
    for (SequenceIterator items = result.iterate(); items.hasNext(); ) {
      Item item = items.nextItem();
      if (item.getType() == Type.ELEMENT || item.getType() == Type.DOCUMENT) {
        var serializer = broker.getSerializer();
        serializer.setProperty("indent", "no");
        text.add(serializer.serialize((NodeValue) item));
      } else {
        text.add(item.getStringValue());
      }
    }
    return text.toString();
  }

  static RequestWrapper request(String form) throws IOException {
    Map<String, List<String>> parameters = new LinkedHashMap<>();
    Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    List<Cookie> cookies = new ArrayList<>();
    for (String field : form.isEmpty() ? new String[0] : form.split("&")) {
      String name = decode(field.split("=", 2)[0]), value = decode(field.split("=", 2)[1]);
      if (name.startsWith("header.")) headers.put(name.substring(7), value);
      else if (name.startsWith("cookie.")) cookies.add(new Cookie(name.substring(7), value));
      else parameters.computeIfAbsent(name, n -> new ArrayList<>()).add(value);
    }
    return (RequestWrapper) Proxy.newProxyInstance(RequestWrapper.class.getClassLoader(), new Class<?>[] {RequestWrapper.class},
        (proxy, method, args) -> switch (method.getName()) {
          case "getParameterValues" -> parameters.containsKey(args[0]) ? parameters.get(args[0]).toArray(new String[0]) : null;
          case "getParameterNames" -> Collections.enumeration(parameters.keySet());
          case "getHeader" -> headers.get(args[0]);
          case "getCookies" -> cookies.isEmpty() ? null : cookies.toArray(new Cookie[0]);
          default -> null;
        });
  }

  static String decode(String text) throws IOException {
    return URLDecoder.decode(text, "UTF-8");
  }
}
