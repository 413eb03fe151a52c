using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Fields;

internal sealed partial class GeoPointType() : StoredOnlyType("geo_point")
{
    public override bool IsOneValue(JsonElement array) =>
        array.GetArrayLength() > 0 && array[0].ValueKind == JsonValueKind.Number;

    protected override void Check(JsonElement value)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Object when value.TryGetProperty("lat", out var lat) && value.TryGetProperty("lon", out var lon):
                CheckPoint(lat.ScalarText(), lon.ScalarText());
                break;
            case JsonValueKind.Object when value.TryGetProperty("coordinates", out var coordinates):
                Check(coordinates);
                break;
            case JsonValueKind.Array when value.GetArrayLength() is 2 or 3:
                CheckPoint(value[1].ScalarText(), value[0].ScalarText());
                break;
            case JsonValueKind.String when PointText().Match(value.ScalarText()) is { Success: true } point:
                CheckPoint(point.Groups["lat"].Value, point.Groups["lon"].Value);
                break;
            case JsonValueKind.String when Geohash().IsMatch(value.ScalarText()):
                break;
            default:
                throw new FormatException("expected a latitude and a longitude");
        }
    }

    private static void CheckPoint(string latitude, string longitude)
    {
        CheckDegrees("latitude", latitude, 90);
        CheckDegrees("longitude", longitude, 180);
    }

    private static void CheckDegrees(string name, string text, double limit)
    {
        if (!(double.TryParse(text, NumberStyles.Float, null, out var degrees) && Math.Abs(degrees) <= limit))
        {
            throw new FormatException($"illegal {name} value [{text}]");
        }
    }

    [GeneratedRegex(@"^(?:(?<lat>[^,]+),(?<lon>[^,]+)(?:,[^,]+)?|POINT ?\((?<lon>\S+) (?<lat>\S+)\))$", RegexOptions.IgnoreCase)]
    private static partial Regex PointText();

    [GeneratedRegex("^[0-9b-hjkmnp-z]+$")]
    private static partial Regex Geohash();
}
