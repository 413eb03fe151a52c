using Flint.Sql.Errors;

namespace Flint.Host.Configuration;

/// <summary>Mistakes in the configuration or the command line, one on each line of the message.</summary>
internal sealed class ConfigurationException(string message) : FlintException(ErrorKind.Invalid, "INVALID_CONFIGURATION", message)
{
    public ConfigurationException(Place at, string reason)
        : this($"{at}: {reason}")
    {
    }
}
