from django.urls import path

from cityplanner.results import views

urlpatterns = [
    path("welcome/", views.welcome, name="welcome"),
    path("cities/<int:pk>/map/", views.city_map, name="city-map"),
    path("cities/<int:pk>/map/layers/", views.city_layers, name="city-layers"),
    path("cities/<int:pk>/map/streets/", views.city_streets_layer, name="city-streets-layer"),
    path("runs/<int:pk>/result/", views.result, name="result"),
    path("runs/<int:pk>/result.json", views.result_download, name="result-download"),
    path("runs/<int:pk>/map/", views.result_map, name="result-map"),
    path("runs/<int:pk>/map/layers/", views.result_layers, name="result-layers"),
    path("runs/<int:pk>/map/scenarios/<int:number>/", views.result_scenario, name="result-scenario"),
    path("curves/<int:pk>/", views.curve_detail, name="curve"),
]
