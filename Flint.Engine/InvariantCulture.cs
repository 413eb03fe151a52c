using System.Globalization;

namespace Flint.Engine;

/// <summary>
/// Numbers and times are read and written alike everywhere, whatever the culture of an application that embeds Flint.
/// </summary>
internal static class InvariantCulture
{
    /// <summary>Holds for the calling async method and all that it starts, or else for the thread.</summary>
    public static void Use()
    {
        if (CultureInfo.CurrentCulture != CultureInfo.InvariantCulture)
        {
            CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        }
    }
}
