// KML 2.2, as Google Earth, Google My Maps and QGIS save it.
import { InputError } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";
import { checkPropertyCount, type Feature, tableOfFeatures } from "./features.ts";
import { needsConversion } from "./other-formats.ts";
import { checkRowCount, type Table } from "./table.ts";
import { visitXml, type XmlElement } from "./xml.ts";

/** Other XML formats, by their outermost element. */
const OTHER_ROOTS: Readonly<Record<string, string>> = {
  gpx: "GPX",
  osm: "OpenStreetMap XML",
  FeatureCollection: "GML",
};

/** Gathers one placemark from the elements within it, as each closes. */
class Placemark {
  readonly #place: string;
  readonly #id: string;
  readonly #properties = new Map<string, string>();
  #coordinates: string | undefined;
  #otherShape: string | undefined;

  constructor(number: number, { attributes }: XmlElement) {
    this.#place = `placemark ${number}`;
    this.#id = attributes.id ?? "";
  }

  add({ name, attributes, parent, text }: XmlElement): void {
    if (name === "name" && parent?.name === "Placemark") this.#properties.set("name", text);
    else if (name === "SimpleData") this.#properties.set(attributes.name ?? "", text);
    else if (name === "value" && parent?.name === "Data") this.#properties.set(parent.attributes.name ?? "", text);
    else if (name === "LineString" || name === "Track" || name === "Polygon") this.#otherShape = name;
    else if (name === "coordinates" && parent?.name === "Point") {
      if (this.#coordinates !== undefined) throw this.#notOnePoint("MultiGeometry");
      this.#coordinates = text;
    }
    checkPropertyCount(this.#properties.size);
  }

  /** Undefined for a line. */
  site(): Feature | undefined {
    if (this.#coordinates === undefined && this.#otherShape === "Polygon") throw this.#notOnePoint("Polygon");
    if (this.#coordinates === undefined && this.#otherShape) return undefined;
    const [lon = "", lat = ""] = (this.#coordinates ?? "").split(",", 2).map((part) => part.trim());
    return { place: this.#place, lon, lat, id: this.#id, properties: Object.fromEntries(this.#properties) };
  }

  #notOnePoint(shape: string): InputError {
    return new InputError(`${this.#place} is a ${quoted(shape)} and not one point. Give each site as a Point.`);
  }
}

function checkRoot({ name }: XmlElement): void {
  if (["kml", "Document", "Folder", "Placemark"].includes(name)) return;
  if (Object.hasOwn(OTHER_ROOTS, name)) throw needsConversion(OTHER_ROOTS[name]!);
  throw new InputError(`it is XML that starts with ${quoted(name)}, and not KML. Save it as CSV, xlsx or KML.`);
}

export function parseKml(text: string): Table {
  const sites: Feature[] = [];
  let placemark: Placemark | undefined;
  let count = 0;
  let hasLink = false;
  visitXml(text, {
    open(element) {
      if (element.parent === undefined) checkRoot(element);
      if (element.name === "NetworkLink") hasLink = true;
      if (element.name !== "Placemark") return;
      checkRowCount(++count);
      placemark = new Placemark(count, element);
    },
    close(element) {
      if (element.name !== "Placemark") return placemark?.add(element);
      const site = placemark?.site();
      if (site) sites.push(site);
      placemark = undefined;
    },
  });
  if (count === 0 && hasLink) {
    throw new InputError("it only links to a map elsewhere. Export the map's data itself, not a network link.");
  }
  return tableOfFeatures(sites, count - sites.length);
}
