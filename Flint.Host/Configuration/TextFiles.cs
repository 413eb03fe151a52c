namespace Flint.Host.Configuration;

/// <summary>Reads the files that a configuration or a command line names.</summary>
internal static class TextFiles
{
    public static string Read(string path, Place namedAt)
    {
        try
        {
            return File.ReadAllText(path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause = Directory.Exists(path) ? "it is a folder." : File.Exists(path) ? fault.Message : "there is no such file.";
            throw new ConfigurationException(namedAt, $"Cannot read '{path}': {cause}");
        }
    }
}
