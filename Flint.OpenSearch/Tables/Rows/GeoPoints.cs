using System.Globalization;
using System.Text.Json;

namespace Flint.OpenSearch.Tables.Rows;

/// <summary>Reads the six ways to write a <c>geo_point</c>.</summary>
internal static class GeoPoints
{
    private const string GeohashDigits = "0123456789bcdefghjkmnpqrstuvwxyz";

    /// <summary>Whether an array is one point, rather than a list of points.</summary>
    public static bool IsPair(JsonElement array) => array.GetArrayLength() > 0 && array[0].ValueKind == JsonValueKind.Number;

    public static (double Lat, double Lon)? Parse(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Array when value.GetArrayLength() is 2 or 3 => Of(value[1].ToString(), value[0].ToString()),
        JsonValueKind.Object when value.TryGetProperty("coordinates", out var pair) => Parse(pair),
        JsonValueKind.Object when value.TryGetProperty("geohash", out var hash) => Parse(hash),
        JsonValueKind.Object when value.TryGetProperty("lat", out var lat) && value.TryGetProperty("lon", out var lon) =>
            Of(lat.ToString(), lon.ToString()),
        JsonValueKind.String => Parse(value.GetString()!.Trim().ToLowerInvariant()),
        _ => null,
    };

    private static (double Lat, double Lon)? Parse(string text) =>
        text.Split([' ', '(', ')', ','], StringSplitOptions.RemoveEmptyEntries) switch
        {
            ["point", var lon, var lat, ..] => Of(lat, lon),
            [var lat, var lon, ..] when text.Contains(',') => Of(lat, lon),
            [var hash] when hash.All(GeohashDigits.Contains) => CentreOf(hash),
            _ => null,
        };

    private static (double Lat, double Lon)? Of(string lat, string lon) =>
        double.TryParse(lat, CultureInfo.InvariantCulture, out var north) && double.IsFinite(north)
        && double.TryParse(lon, CultureInfo.InvariantCulture, out var east) && double.IsFinite(east)
            ? (north, east)
            : null;

    // The bits halve the longitude and the latitude in turn.
    private static (double Lat, double Lon) CentreOf(string geohash)
    {
        double[] centre = [0, 0], reach = [180, 90];
        for (var bit = 0; bit < geohash.Length * 5; bit++)
        {
            var isUpper = ((GeohashDigits.IndexOf(geohash[bit / 5]) >> (4 - (bit % 5))) & 1) == 1;
            reach[bit % 2] /= 2;
            centre[bit % 2] += isUpper ? reach[bit % 2] : -reach[bit % 2];
        }

        return (centre[1], centre[0]);
    }
}
