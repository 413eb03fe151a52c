using System.Text;

namespace Flint.Host.Hosting;

/// <summary>Writes to standard error. A message that cannot be written, as on a full disk, is lost and stops nothing.</summary>
internal sealed class MessageWriter(Stream error) : TextWriter
{
    private readonly Lock _gate = new();

    public override Encoding Encoding => Encoding.UTF8;

    public override void Write(char value) => Write(value.ToString());

    public override void WriteLine(string? value) => Write(value + NewLine);

    public override void Write(string? value)
    {
        try
        {
            lock (_gate)
            {
                error.Write(Encoding.GetBytes(value ?? ""));
            }
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // There is nowhere left to report it.
        }
    }
}
