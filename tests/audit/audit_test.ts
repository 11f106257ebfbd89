import "./country.ts";
