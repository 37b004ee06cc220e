using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using SdrStack.Lab.Runs;
using SdrStack.Radio;

namespace SdrStack.Lab.Live;

/// <summary>Serves the live view's page and its frames to this computer alone. It changes nothing, and a slow browser holds up only itself.</summary>
internal sealed class LiveServer : IDisposable
{
    private static readonly JsonSerializerOptions Compact = new(Documents.Style) { WriteIndented = false, NumberHandling = System.Text.Json.Serialization.JsonNumberHandling.AllowNamedFloatingPointLiterals };

    private static readonly Dictionary<string, (string Resource, string Type)> Files = new()
    {
        ["/"] = ("live.html", "text/html"),
        ["/live.css"] = ("live.css", "text/css"),
        ["/live.js"] = ("live.js", "text/javascript"),
    };

    private readonly HttpListener _listener = new();
    private readonly RunMonitor _monitor;

    /// <param name="monitor">What to show.</param>
    /// <param name="port">By default any that is free.</param>
    public LiveServer(RunMonitor monitor, int? port)
    {
        (_monitor, port) = (monitor, port ?? FreePort());
        _listener.Prefixes.Add(Address = $"http://127.0.0.1:{port}/");

        // A request under any other name is refused, so a page from elsewhere cannot read this one by pointing its name here.
        if (Dns.GetHostAddresses("localhost") is [IPAddress first, ..] && first.Equals(IPAddress.Loopback))
            _listener.Prefixes.Add($"http://localhost:{port}/");
        try
        {
            _listener.Start();
        }
        catch (HttpListenerException error)
        {
            throw new BadInputException($"--web cannot listen on 127.0.0.1:{port}: {error.Message.TrimEnd('.')}; choose another --port", error);
        }

        _ = AcceptAsync();
    }

    public string Address { get; }

    public void Dispose() => _listener.Close();

    private static int FreePort()
    {
        using TcpListener probe = new(IPAddress.Loopback, 0);
        probe.Start();
        return ((IPEndPoint)probe.LocalEndpoint).Port;
    }

    private static bool IsHangUp(Exception error) => error is HttpListenerException or IOException or ObjectDisposedException or InvalidOperationException;

    private async Task AcceptAsync()
    {
        while (_listener.IsListening)
        {
            try
            {
                _ = AnswerAsync(await _listener.GetContextAsync());
            }
            catch (Exception error) when (IsHangUp(error))
            {
                // The run has ended, which ends the loop.
            }
        }
    }

    private async Task AnswerAsync(HttpListenerContext context)
    {
        HttpListenerResponse response = context.Response;
        try
        {
            response.AddHeader("Content-Security-Policy", "default-src 'self'; img-src data:");
            response.AddHeader("X-Content-Type-Options", "nosniff");
            response.AddHeader("Cache-Control", "no-store");
            string path = context.Request.Url!.AbsolutePath;
            if (context.Request.HttpMethod != "GET")
            {
                response.StatusCode = (int)HttpStatusCode.MethodNotAllowed;
            }
            else if (path == "/frame.json")
            {
                response.ContentType = "application/json";
                await JsonSerializer.SerializeAsync(response.OutputStream, _monitor.Frame(), Compact);
            }
            else if (Files.TryGetValue(path, out (string Resource, string Type) file))
            {
                response.ContentType = $"{file.Type}; charset=utf-8";
                await using Stream content = typeof(LiveServer).Assembly.GetManifestResourceStream(file.Resource)!;
                await content.CopyToAsync(response.OutputStream);
            }
            else
            {
                response.StatusCode = (int)HttpStatusCode.NotFound;
            }

            response.Close();
        }
        catch (Exception error) when (IsHangUp(error))
        {
            response.Abort();
        }
    }
}
