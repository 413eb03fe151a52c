using System.CommandLine;
using System.Globalization;

namespace Flint.Host.Commands;

/// <summary>An optional whole number within a range.</summary>
internal sealed class NumberOption : Option<int?>
{
    public NumberOption(string name, int least, int most, string description)
        : base(name)
    {
        Description = description;
        HelpName = "N";
        CustomParser = argument =>
        {
            if (int.TryParse(argument.Tokens[0].Value, CultureInfo.InvariantCulture, out var number) && number >= least
                && number <= most)
            {
                return number;
            }

            argument.AddError($"{name} must be a whole number from {least} to {most}, not '{argument.Tokens[0].Value}'.");
            return null;
        };
    }
}
